using System.Globalization;
using System.Numerics;

namespace Fusion.Cli;

/// <summary>Options that take a number within limits.</summary>
internal static class Bounded
{
    /// <param name="usual">The default; null if the option must be given.</param>
    public static Option<int> Whole(
        string name,
        string description,
        int? usual,
        int least,
        int most,
        string helpName = "N"
    ) => Of(name, description, usual, least, most, helpName, "whole number");

    public static Option<double> Number(string name, string description, double usual, double least, double most) =>
        Of<double>(name, description, usual, least, most, "X", "number");

    /// <summary>The value of an option that has no default of its own, or null if it was not given.</summary>
    /// <exception cref="InputException">It is outside the limits.</exception>
    public static T? Within<T>(this ParseResult parsed, Option<T?> option, T least, T most)
        where T : struct, INumber<T>
    {
        if (parsed.GetValue(option) is not { } value)
        {
            return null;
        }

        return value >= least && value <= most
            ? value
            : throw new InputException(option.Name, $"{value} is not between {least} and {most}");
    }

    private static Option<T> Of<T>(
        string name,
        string description,
        T? usual,
        T least,
        T most,
        string helpName,
        string kind
    )
        where T : struct, INumber<T> =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            Required = usual is null,
            DefaultValueFactory = usual is { } value ? _ => value : null,
            CustomParser = result =>
            {
                string text = result.Tokens[^1].Value;
                bool isNumber = T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T number);
                bool inRange = number >= least && number <= most;
                if (!isNumber || !inRange)
                {
                    result.AddError(
                        $"{name} is \"{Terminal.Plain(text)}\", which is not a {kind} from {least} to {most}"
                    );
                }

                return number;
            },
        };
}
