"""Reports on a store: `content` decides what is said, and `formats`, `plots` and `page` how it looks."""
