"""The built captures in test-captures/, and the page that describes them."""
