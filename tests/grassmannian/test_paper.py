"""The worked examples of Silberstein and Etzion, arXiv 0903.1556."""

import lexicode
from lexicode import FerrersDiagram, Grassmannian


def matrix(text):
    return [list(map(int, row)) for row in text.split()]


RUNNING = matrix("1000110 0010101 0001011")


def test_running_example():
    vectors = matrix("0000000 1011000 1001101 1010011 0010101 0001011 0011110 1000110")
    assert lexicode.rref(vectors, 2)[:3].tolist() == RUNNING
    assert str(lexicode.identifying_vector(vectors, 2)) == "1011000"
    assert lexicode.extended_representation(vectors, 2).rows == tuple(map(tuple, matrix("1011000") + RUNNING))
    assert str(lexicode.echelon_ferrers_form(vectors, 2)) == "1 • 0 0 • • •\n0 0 1 0 • • •\n0 0 0 1 • • •"
    assert str(lexicode.ferrers_tableaux_form(vectors, 2)) == "0 1 1 0\n  1 0 1\n  0 1 1"
    assert str(lexicode.ferrers_diagram(vectors, 2)) == "• • • •\n  • • •\n  • • •"


def test_partition_of_21():
    diagram = FerrersDiagram((5, 5, 4, 3, 3, 1), k=5)
    assert (diagram.rows, diagram.size, lexicode.partitions_in_box(21, 21, 21)) == ((6, 5, 5, 3, 2), 21, 792)


def test_order_of_three_diagrams():
    plain, tilde, hat = (FerrersDiagram(columns, 3) for columns in ((3, 2, 2), (3, 3, 1), (3, 2, 1)))
    assert sorted([hat, plain, tilde]) == [tilde, plain, hat]
    assert (tilde.index, plain.index) == (0, 1)


def test_y_x_z_w():
    x, y, z, w = map(
        matrix,
        ("101101 011101 000011", "110001 001000 000111", "110101 001101 000010", "110101 001101 000011"),
    )
    assert sorted([w, x, y, z], key=Grassmannian(2, 6, 3).order("ferrers").encode) == [y, x, z, w]
    assert lexicode.ferrers_tableaux_form(z, 2).entries == (1, 1, 0, 1, 1, 1)


def test_extended_order_and_index_928():
    order = Grassmannian(2, 6, 3).order("extended")
    assert order.encode(matrix("100010 010000 001100")) < order.encode(matrix("100000 010000 000010"))
    assert order.encode(matrix("011001 000100 000011")) == 928
    assert order.decode(928).tolist() == matrix("011001 000100 000011")
