global using Fusion.Astrodynamics;
global using Fusion.Tracking;
