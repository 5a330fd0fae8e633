"""What faces people and programs: the API, the commands, tables in and reports out. Internal."""
