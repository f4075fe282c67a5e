using Microsoft.AspNetCore.Mvc;
using Part = Fusion.V1.CatalogueQuery.Types.Part;

namespace Fusion.Web;

/// <summary>Which page of a list is wanted.</summary>
internal readonly record struct Paging(
    [FromQuery(Name = "offset")] int Offset = 0,
    [FromQuery(Name = "limit")] int Limit = 100
)
{
    /// <summary>Bounds the size of one reply.</summary>
    private const int MaxLimit = 10_000;

    /// <summary>The query for this page of one of the catalogue's lists.</summary>
    public V1.CatalogueQuery Query(Part part)
    {
        Check();
        return new()
        {
            Part = part,
            Offset = Offset,
            Limit = Limit,
        };
    }

    /// <summary>This page of a list that is already in memory.</summary>
    public Page<T> Slice<T>(IEnumerable<T> items)
    {
        Check();
        T[] all = [.. items];
        return new(all.Length, Offset, all.Skip(Offset).Take(Limit));
    }

    private void Check()
    {
        if (Offset < 0 || Limit is < 0 or > MaxLimit)
        {
            throw new InputException(
                "offset and limit",
                $"neither may be negative, and the limit is at most {MaxLimit:N0}"
            );
        }
    }
}
