"""Settings for the whole suite."""


def pytest_collection_modifyitems(items):
    """Start with the whole runs, which take longest, so that all workers end together."""
    items.sort(key=lambda item: item.path.parent.name not in ("system", "archive"))
