"""The tree: branching on loads until the bound meets the incumbent."""
