"""New rows against old clusters: how a batch differs, and a skeleton that takes it in."""
