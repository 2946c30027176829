"""From records of failures to the parameters of a scenario, by maximum likelihood."""
