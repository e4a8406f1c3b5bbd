"""What differs between two workbooks. Start with comparison.py."""
