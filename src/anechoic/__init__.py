"""Site validation and chamber models for EMC labs."""
