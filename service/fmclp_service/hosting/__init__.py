"""Running the service: its processes, settings, logs and health."""
