namespace Fusion.Formats;

/// <summary>Finds the commands, methods, routes and so on, so that adding one needs no list to be kept.</summary>
internal static class Implementations
{
    /// <summary>
    /// One of each class in an interface's own assembly that implements it, in the order of their names.
    /// </summary>
    public static IEnumerable<T> Of<T>() =>
        typeof(T)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(T)))
            .OrderBy(type => type.Name, StringComparer.Ordinal)
            .Select(type => (T)Activator.CreateInstance(type)!);
}
