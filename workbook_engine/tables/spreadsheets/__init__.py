"""What calamine does not tell of a spreadsheet, from each kind of file."""
