global using Fusion.Astrodynamics;
global using Fusion.Formats;
global using Fusion.Tracking;
