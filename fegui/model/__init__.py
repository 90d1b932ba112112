"""What the user typed, validated and converted to SI."""
