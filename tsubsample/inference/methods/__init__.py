"""What each public method does with a batch: from studies to result fields."""
