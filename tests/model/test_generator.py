import pytest

from mmirp_core import InputError, generate, solve
from mmirp_core.model.generator import PAPER_SHAPES


@pytest.mark.parametrize(
    ("products", "weights", "capacity", "storage"),
    [(2, [1, 2], 1000, 300), (5, [0.25, 0.75, 1, 1.5, 2.5], 2000, 500)],
)
def test_table_1(products, weights, capacity, storage):
    instance = generate(20, 7, 3, products)
    assert [product.weight for product in instance.products] == weights
    assert {(v.capacity, v.fixed_cost) for v in instance.vehicles} == {(capacity, 10)}
    assert {customer.storage for customer in instance.customers} == {storage}
    assert (instance.supplier.x, instance.supplier.y) == (10, 10)
    assert all(0 <= c.x <= 20 and 0 <= c.y <= 20 for c in instance.customers)
    assert (instance.arrays.demand.min(), instance.arrays.demand.max()) == (1, 50)
    assert len(PAPER_SHAPES) == 32


def test_the_seed_decides():
    assert generate(seed=4) == generate(seed=4)
    assert generate(seed=4).customers != generate(seed=5).customers


@pytest.mark.parametrize("shape", [(1, 1, 1, 1), (9, 3, 1, 2), (3, 4, 12, 7), (40, 2, 9, 3)])
def test_other_sizes_have_a_plan(shape):
    instance = generate(*shape, mixed_fleet=True)
    assert len({vehicle.capacity for vehicle in instance.vehicles}) == shape[2]
    assert solve(instance, "maga", generations=0, params={"population": 2}).evaluation.valid


def test_bad_sizes():
    with pytest.raises(InputError, match=r"(?s)customers: must be.*seed: must be"):
        generate(0, seed=-1)
    with pytest.raises(InputError, match="above the limit of 5,000"):
        generate(10**9)
