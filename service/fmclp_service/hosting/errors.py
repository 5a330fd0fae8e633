"""Why the service does not start, where no setting is at fault."""


class CannotStart(Exception):
    """The machine does not give what the service needs. The message is for its operator."""
