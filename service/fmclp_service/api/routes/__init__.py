"""The routes, and what each declares for the OpenAPI document."""
