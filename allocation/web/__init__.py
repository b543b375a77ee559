"""All that speaks HTTP: pages, forms, the API and their guards."""
