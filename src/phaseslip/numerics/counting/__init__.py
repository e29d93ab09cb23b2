"""The eigenvalue λ₀(k) that counts phase slips."""
