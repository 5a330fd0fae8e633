"""What fmclp is held against. None of it shares a formulation or a back end with the product."""
