"""What the plate steps share: the search for rows, their geometry, and plate formats."""
