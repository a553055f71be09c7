"""Where the drops of a study come from: our scenarios, a generator, or a folder of instances."""
