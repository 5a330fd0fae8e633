"""`python -m fmclp_service.probe`, the name by which operators' manifests call the health check."""

import sys

from fmclp_service.hosting.probe import is_healthy

sys.exit(0 if is_healthy() else 1)
