"""Finding spikes in demand, and telling seasonal ones from one-offs."""
