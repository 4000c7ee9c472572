"""The figures. Each module draws one kind and returns it; `style.save` writes it."""
