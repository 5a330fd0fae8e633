"""One account of a result: its figures, worked out once, and its words. The printers only lay it out."""
