"""The methods: which questions are put to the search, and in what order."""
