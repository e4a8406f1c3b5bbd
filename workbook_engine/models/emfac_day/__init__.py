"""What the models that start from EMFAC output share: columns A to J, and their options."""
