import pickle

import matplotlib.pyplot as plt
import pytest

NAME = "_<b>$\\frac{$</b>"


@pytest.fixture
def result(lab, coffee):
    coffee["products"] = coffee["products"].replace({"Alba beans": NAME})
    coffee["sides"][0]["name"] = NAME
    yield lab.platform.simulate_merger(**coffee)
    plt.close("all")


def test_a_summary_has_the_main_columns_with_names_as_text(result):
    page = result._repr_html_()
    assert "&lt;b&gt;" in page
    assert "<b>$" not in page
    for shown in [page, repr(result)]:
        assert f"{result.totals.price_change.item():+.2%}" in shown
        assert "one_sided_cost" not in shown


def test_a_plot_draws_the_results_own_figures(result):
    prices, _ = result.plot()
    prices.figure.canvas.draw()
    widths = [bar.get_width() for bar in prices.patches]
    assert widths == pytest.approx(list(100 * result.products["price_change"]))
    assert prices.get_xlabel() == "Change in price (%)"
    assert len(prices.get_legend().get_texts()) == 1
    _, own = plt.subplots()
    assert result.plot(1, ax=own) == [own]
    with pytest.raises(IndexError, match="Price changes"):
        result.plot(2)


def test_a_result_keeps_its_report_through_a_pickle(result, tmp_path):
    copy = pickle.loads(pickle.dumps(result))
    assert copy.products.equals(result.products)
    copy.save_report(tmp_path / "report.html")
    assert "rises 2.5%" in result.finding
    assert "rises 2.5%" in (tmp_path / "report.html").read_text()
