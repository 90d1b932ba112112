"""Property forms, made from the model's schema."""
