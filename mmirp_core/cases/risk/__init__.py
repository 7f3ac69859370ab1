"""What uncertain demand costs: protecting a plan, and living through it."""
