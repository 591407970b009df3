"""Times the product beside its peers on the same cohorts, and checks that they computed the same."""
