"""Problems as immutable data, their readers and the built-in tables."""
