"""Error rates: counted, estimated, and predicted by EXIT charts."""
