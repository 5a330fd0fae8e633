"""The map: where things lie on it, and what is drawn behind them."""
