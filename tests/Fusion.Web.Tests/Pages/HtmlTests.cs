using System.Xml.Linq;
using CsCheck;

namespace Fusion.Web.Tests;

public class HtmlTests
{
    [Fact]
    public void Any_text_in_a_hole_stays_inside_its_element_or_attribute() =>
        Gen.String[Gen.OneOf(Gen.Char["<>&\"'/=;# a"], Gen.Char), 0, 30]
            .Holds(text =>
            {
                XElement parsed = XElement.Parse(
                    Html.Of($"<p title=\"{text}\">{text}</p>").ToString(),
                    LoadOptions.PreserveWhitespace
                );
                Assert.Empty(parsed.Elements());
                Assert.Equal(parsed.Value, Assert.Single(parsed.Attributes()).Value);
                Assert.Equal(text.Length, parsed.Value.Length);
            });

    [Fact]
    public void Markup_nests_and_a_plain_string_is_text()
    {
        Html inner = $"<b>{"<i>"}</b>",
            plain = "<u>";
        Assert.Equal("<p><b>&lt;i&gt;</b>&lt;u&gt;</p>", Html.Of($"<p>{inner}{plain}</p>").ToString());
    }

    [Fact]
    public void A_name_in_an_address_cannot_leave_its_parameter() =>
        Assert.Equal("/object?id=..%2Fa%26b%23c", Links.Live.Object("../a&b#c"));
}
