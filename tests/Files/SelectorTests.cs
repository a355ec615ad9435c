using Fleet.Abstractions.Selectors;
using Fleet.Input;

namespace Fleet.Tests.Files;

public class SelectorTests
{
    [Fact]
    public void Every_form_parses()
    {
        var parsed = Selector
            .Parse(
                """site == oslo, PART in (MAX7472, max7473),room!=lab,!retired,rack,note notin ("a, \"b\" \\",c),inner="""
            )
            .Requirements;
        Assert.Equal(
            ["site oslo", "part max7472|max7473", "!room lab", "!retired *", "rack *", "!note a, \"b\" \\|c", "inner "],
            parsed.Select(requirement =>
                $"{(requirement.Negated ? "!" : "")}{requirement.Key} {string.Join('|', requirement.Values ?? ["*"])}"
            )
        );
    }

    [Theory]
    [InlineData("=oslo", "column 1", "expected a key")]
    [InlineData("site=oslo,", "column 11", "expected a key")]
    [InlineData("site in (oslo", "column 14", "closing bracket")]
    [InlineData("site in ()", "column 10", "expected a value")]
    [InlineData("site=new york", "column 10", "double quotes")]
    [InlineData("site=\"oslo", "column 6", "never closed")]
    [InlineData("site>3", "column 5", "Valid forms")]
    [InlineData("part!=max7427", "column 7", "max9507")]
    [InlineData("sync=insync", "column 6", "Did you mean 'in-sync'?")]
    public void A_malformed_selector_is_refused_with_its_column(string text, string place, string cause)
    {
        var message = Assert.Throws<InvalidInputException>(() => Selector.Parse(text)).Message;
        Assert.Contains($"at {place} of", message, StringComparison.Ordinal);
        Assert.Contains(cause, message, StringComparison.Ordinal);
    }
}
