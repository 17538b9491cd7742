"""What questions return: labelled objects that display themselves. Internal, apart from what mvlkit exports."""
