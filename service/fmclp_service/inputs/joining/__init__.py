"""Points, sites, distances and flags put together as one instance."""
