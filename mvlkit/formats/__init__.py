"""Files to models. Internal: each format adds definitions to a `Draft`, which links them."""
