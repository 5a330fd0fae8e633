"""How large a request may be. Each field is the setting FMCLP_<FIELD>."""

from dataclasses import dataclass

from fmclp_worker.model.instance import MAX_COVERING_PAIRS


@dataclass(frozen=True)
class Limits:
    max_body_bytes: int = 256 * 2**20
    max_json_depth: int = 32
    max_demand_points: int = 2_000_000
    max_sites: int = 100_000
    max_alpha_levels: int = 11
    max_weights: int = 1_000
    max_value: float = 1e12
    max_text_length: int = 200
    max_time_limit: float = 86_400
    max_covering_pairs: int = MAX_COVERING_PAIRS


DEFAULT_LIMITS = Limits()
