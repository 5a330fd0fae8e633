"""What reading has to say, short of a refusal."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Notes:
    routine: list[str] = field(default_factory=list)  # how the files were read
    doubts: list[str] = field(default_factory=list)  # this may not be the problem that was meant
    facts: dict[str, str] = field(default_factory=dict)  # label to text, for a report
    if_changed: dict[str, str] = field(default_factory=dict)  # doubts, should that field be set afterwards

    def add(self, sentence: str) -> None:
        if sentence not in self.routine:  # one file may serve as several tables
            self.routine.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.doubts:
            self.doubts.append(sentence)
