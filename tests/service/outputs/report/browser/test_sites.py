import csv
from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

from fmclp_worker.model.instance import Labels
from tests.service.outputs.builders import VILLAGE_PLANS, make_instance, make_result, village
from tests.service.outputs.report.browser.looking import listed_sites


def saved_csv(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as CSV").click()
    with download.value.path().open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_the_table_and_its_csv_have_gain_loss_cost_place_and_load(open_report):
    places = [(10, 50), (10.001, 50)]
    instance = make_instance(places, [(50, 60, 70), (10, 30, 50)], places, 100, geographic=True)
    sites = replace(
        instance.sites,
        cost=np.array([(900.0, 1000, 1100), (5, 5, 5)]),
        capacity=np.array([(np.inf,) * 3, (40, 40, 40)]),
        group=Labels(["Süd"], np.array([-1, 0])),
    )
    instance = replace(instance, sites=sites)
    page = open_report(instance, make_result(instance, [[0, 1]]))
    rows = [row.locator("td, th").all_text_contents() for row in page.locator("#site-rows tr").all()]
    assert rows == [
        ["1", "s1Süd · 50.00000, 10.00100", "4044.4% so\xa0far", "0", "5", "30of 40"],
        ["2", "s050.00000, 10.00000", "50100% so\xa0far", "50", "1,000", "60no limit"],
    ]
    assert [",".join(row) for row in saved_csv(page)] == [
        "order,site,lat,lon,group,required,cost_low,cost,cost_high,gain_low,gain,gain_high,"
        "loss_low,loss,loss_high,load_low,load,load_high,capacity",
        "1,s1,50,10.001,Süd,false,5,5,5,40,40,40,0,0,0,10,30,40,40",
        "2,s0,50,10,,false,900,1000,1100,20,50,80,20,50,80,50,60,80,",
    ]


def test_a_long_table_unfolds_and_its_csv_is_always_whole(open_report):
    ids = ["=1+1", " @x", "-7", "+49 30", 'a"b', "a;=b", "a\nb", *(f"site {n}" for n in range(23))]
    places = [(10 * n, 0) for n in range(30)]
    instance = make_instance(places, range(30, 0, -1), places, 1, site_ids=ids)
    page = open_report(instance, make_result(instance, [range(30)]))
    assert listed_sites(page) == ids[:10]
    assert [row[1] for row in saved_csv(page)[1:]] == ["'=1+1", "' @x", "-7", "'+49 30", *ids[4:]]
    page.get_by_role("button", name="Show all 30 sites").click()
    assert listed_sites(page) == ids


def test_users_text_stays_text(open_report):
    names = ["</script><i>", "<!--<script>", "\"'><img src=x>&amp;</template>"]
    instance = village(
        site_ids=names, point_ids=[*names, "d"], name="</title><i>", region_floors={names[2]: 0}
    )
    labels = Labels(names, np.array([0, 1, 2, 2]))
    instance = replace(
        instance,
        points=replace(instance.points, region=labels),
        sites=replace(instance.sites, group=replace(labels, index=labels.index[:3])),
    )
    page = open_report(instance, make_result(instance, VILLAGE_PLANS, warnings=("<i>careful</i>",)))
    assert page.title() == "</title><i> · Coverage report"
    page.get_by_role("button", name="Next plan").click()
    assert listed_sites(page) == [names[2], names[2], names[0], names[0]]
    assert sorted(page.locator("#regions bdi").all_text_contents()) == sorted(names)
    page.get_by_role("button", name="Find site 2 on the map").click()
    expect(page.locator("#tooltip")).to_contain_text(f"Site 2 · {names[0]}")
    expect(page.locator("i, img")).to_have_count(0)
