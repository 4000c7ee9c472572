"""A campaign's archive, which is a BagIt bag in a zip: writing, unpacking and comparing it."""
