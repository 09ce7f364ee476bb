"""Apply a splitting to a batch of fields and keep its accounts, whatever process stands in the place of A."""
