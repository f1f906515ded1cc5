"""Curtailment of rights, and its reimbursement."""
