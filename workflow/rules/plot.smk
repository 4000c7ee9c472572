def figures(wildcards):
    """The receipts of every figure of one campaign and of its chamber's lining."""
    return []
