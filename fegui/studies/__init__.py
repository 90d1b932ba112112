"""One module a study, and the driver that runs them."""
