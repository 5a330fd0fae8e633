"""From a JSON instance to a frozen `Instance`."""

from fmclp_service.schemas.instance.document import InstanceSchema, load_instance, read_instance

__all__ = ["InstanceSchema", "load_instance", "read_instance"]
