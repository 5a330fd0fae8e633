"""Each field of an instance, of its rows and of the options, declared once for every door."""
