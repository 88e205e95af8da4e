def test_the_summary_gives_the_lost_share_and_says_what_was_left_out(open_made_up):
    def ball(frame):
        return 10 + frame + 100 * (frame >= 20), 70, 8, 8

    user = open_made_up({("ball", "camshift"): ball})
    page = user.read("Summary")
    assert page.table.header[-1] == "Lost frames"
    user.until(page.warning.isVisible)
    assert "ball on frame 20" in page.warning.text.text()
    assert not page.warning.cure.isVisible()
