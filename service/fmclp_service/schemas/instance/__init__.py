"""From a JSON instance to a frozen `Instance`."""

from fmclp_service.schemas.instance.document import (
    InstanceSchema,
    check_changes,
    check_given_sites,
    load_instance,
    read_instance,
)

__all__ = ["InstanceSchema", "check_changes", "check_given_sites", "load_instance", "read_instance"]
