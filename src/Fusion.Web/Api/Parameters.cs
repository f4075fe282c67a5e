namespace Fusion.Web;

/// <summary>Reads the values of query parameters. A bad one is an <see cref="InputException"/> that names it.</summary>
internal static class Parameters
{
    /// <summary>How far from an object's newest state it may be propagated, which bounds one request's work.</summary>
    private const int MaxPropagationDays = 366;

    public static Epoch Time(string text, string name = "at") =>
        Fields.Essential(new(name, 0), () => Fields.Time(text, "the value"));

    /// <summary>A time to which an orbit is to be propagated. Null if no text is given.</summary>
    public static Epoch? TimeNear(OrbitEstimate newest, string? text, string name)
    {
        if (string.IsNullOrEmpty(text))
        {
            return null;
        }

        Epoch time = Time(text, name);
        if (Math.Abs(time - newest.State.Epoch) > MaxPropagationDays * Constants.Day)
        {
            throw new InputException(
                name,
                $"it is more than {MaxPropagationDays} days from the object's newest state, at {newest.State.Epoch}"
            );
        }

        return time;
    }

    /// <summary>The value, which must be empty or one of those allowed.</summary>
    public static string OneOf(string value, IReadOnlyList<string> allowed, string name) =>
        value.Length == 0 || allowed.Contains(value)
            ? value
            : throw new InputException(name, $"\"{value}\" is not one of {string.Join(", ", allowed)}");
}
