! The model `recommended`: advection, emission and deposition in one step, with no splitting.
! The equations are in docs/recommended.md, under the step numbers used here.
module recommended_model
  use, intrinsic :: iso_fortran_env, only: dp => real64
  implicit none
  private
  public :: recommended_step

  ! Gauss's rule on the step. After times(j), times(4 - j) is left.
  real(dp), parameter :: times(3) = [0.5_dp - sqrt(0.15_dp), 0.5_dp, 0.5_dp + sqrt(0.15_dp)]
  real(dp), parameter :: weights(3) = [5, 8, 5] / 18.0_dp

  ! What the first pass over the cells leaves for the second. Arrays hold one value per Gauss time.
  type :: cell_work
    real(dp) :: wind, divergence, removal, drain, outflow
    real(dp) :: left(3), built(3), level(3), to_left(3), to_right(3)
  end type cell_work

contains

  ! Advance a row of n cells by one step. Start with c(1:2, :) = 0, and keep all three moments between steps.
  pure subroutine recommended_step(n, c, courant, emission, removal, deposited, inflow)
    integer, intent(in) :: n
    real(dp), intent(inout) :: c(0:2, n)      ! mean, slope and curvature
    real(dp), intent(in) :: courant(0:n)      ! u dt/dx, from -1 to 1; face i is the right face of cell i
    real(dp), intent(in) :: emission(n)       ! Q dt
    real(dp), intent(in) :: removal(n)        ! (dry + wet) dt
    real(dp), intent(out) :: deposited(n)     ! in the units of c
    real(dp), intent(in), optional :: inflow  ! concentration of the air that enters; absent if the row is periodic
    type(cell_work), allocatable :: work(:)
    integer :: i

    allocate (work(0:n + 1))
    do i = 1, n
      call find_outflow(c(:, i), courant(i - 1), courant(i), emission(i), removal(i), work(i))
    end do
    if (present(inflow)) then
      work(0)%to_right = max(courant(0), 0.0_dp) * inflow
      work(n + 1)%to_left = max(-courant(n), 0.0_dp) * inflow
    else
      work(0)%to_right = work(n)%to_right
      work(n + 1)%to_left = work(1)%to_left
    end if
    do i = 1, n
      call update(c(:, i), emission(i), work(i), work(i - 1)%to_right, work(i + 1)%to_left, deposited(i))
    end do
  end subroutine recommended_step

  pure subroutine find_outflow(c, left_wind, right_wind, emission, removal, cell)
    real(dp), intent(inout) :: c(0:2)
    real(dp), intent(in) :: left_wind, right_wind, emission, removal
    type(cell_work), intent(out) :: cell
    real(dp) :: speed, loss, bend, edge, downwind_slope, parabola, demand, leaving(3)

    ! 1. Wind and decay.
    cell%wind = (left_wind + right_wind) / 2
    cell%divergence = right_wind - left_wind
    cell%removal = removal
    speed = abs(cell%wind)
    loss = removal + cell%divergence
    call decay_during_step(removal, cell%left, cell%built)

    ! 2. The profile. Around a stagnation point there is no downwind, and the cell is well mixed.
    if (min(left_wind, right_wind) <= 0 .and. max(left_wind, right_wind) >= 0 .and. abs(cell%divergence) > 0) c(1:2) = 0
    call steady_shape(loss, speed, bend, edge)
    downwind_slope = 0
    if (speed > 0) downwind_slope = sign(1.0_dp, cell%wind) * c(1)
    parabola = min(c(2) + 5 * bend * downwind_slope / 3, 3 * c(0) + downwind_slope)
    cell%drain = cell%divergence * c(0) + downwind_slope * (2 * speed + loss * bend / 3)

    ! 3. The air that leaves at each Gauss time.
    cell%level = c(0) * cell%left + (emission - cell%drain) * cell%built
    leaving = cell%level + edge * downwind_slope + parabola * cell%left * (1 - 6 * speed * times * (1 - speed * times))
    leaving = max(leaving, 0.0_dp)
    demand = (max(-left_wind, 0.0_dp) + max(right_wind, 0.0_dp)) * sum(weights * leaving)
    cell%outflow = min(demand, max(c(0) + emission, 0.0_dp))
    if (demand > cell%outflow) leaving = leaving * (cell%outflow / demand)
    cell%to_left = max(-left_wind, 0.0_dp) * leaving
    cell%to_right = max(right_wind, 0.0_dp) * leaving
  end subroutine find_outflow

  pure subroutine update(c, emission, cell, from_left, from_right, deposited)
    real(dp), intent(inout) :: c(0:2)
    real(dp), intent(in) :: emission, from_left(3), from_right(3)
    type(cell_work), intent(in) :: cell
    real(dp), intent(out) :: deposited
    real(dp), dimension(3) :: left_flux, right_flux, net, travel, surviving, mean_rate, slope_rate, curvature_rate
    real(dp) :: available, mass

    ! 4. What each Gauss time adds, carried to the end of the step.
    left_flux = from_left - cell%to_left
    right_flux = cell%to_right - from_right
    net = left_flux - right_flux
    travel = cell%wind * times(3:1:-1)
    surviving = weights * cell%left(3:1:-1)
    mean_rate = net + cell%drain
    slope_rate = 6 * cell%wind * cell%level - 3 * (left_flux + right_flux) + (cell%divergence - cell%removal) * c(1)
    curvature_rate = 5 * (net + 2 * cell%wind * c(1) + cell%divergence * cell%level) &
                     + (2 * cell%divergence - cell%removal) * c(2)
    available = (c(0) + emission - cell%outflow) + sum(weights * (from_left + from_right))
    deposited = cell%removal * (c(0) * mean_of_decay(cell%removal) + sum(weights * cell%built(3:1:-1) * (emission + net)))
    c(0) = c(0) * exp(-cell%removal) + sum(surviving * (emission + net))
    c(1) = c(1) + sum(surviving * (slope_rate + 6 * travel * mean_rate))
    c(2) = c(2) + sum(surviving * (curvature_rate + 10 * travel * (slope_rate + 3 * travel * mean_rate)))

    ! 5. The bounds are those of any field that is nowhere negative, however sharp.
    deposited = max(min(deposited, available), 0.0_dp)
    c(0) = min(max(c(0), 0.0_dp), available)
    mass = max(c(0), 0.0_dp)
    c(1) = min(max(c(1), -3 * mass), 3 * mass)
    c(2) = min(max(c(2), -2.5_dp * mass), 5 * mass)
  end subroutine update

  ! At each Gauss time, what is left of a unit mass, and what has built up from a unit source.
  pure subroutine decay_during_step(removal, left, built)
    real(dp), intent(in) :: removal
    real(dp), intent(out) :: left(3), built(3)

    left = exp(-removal * times)
    built = times * mean_of_decay(removal * times)
    ! Stiff removal is over before the first Gauss time, which therefore takes what the rule misses.
    left(1) = (mean_of_decay(removal) - weights(2) * left(2) - weights(3) * left(3)) / weights(1)
    if (removal > 0.02_dp) built(1) = (1 - left(1)) / removal
  end subroutine decay_during_step

  ! A steady profile whose slope moment is 1 has the curvature moment -5 bend/3,
  ! and its value at the downwind face exceeds its mean by edge.
  pure subroutine steady_shape(loss, speed, bend, edge)
    real(dp), intent(in) :: loss, speed
    real(dp), intent(out) :: bend, edge
    real(dp) :: z, fraction, coth_excess, langevin
    integer :: odd

    z = max(loss / max(2 * speed, 1e-15_dp * abs(loss), tiny(z)), -1.0_dp)
    if (z < 1) then  ! the closed form would cancel
      fraction = 19
      do odd = 17, 5, -2
        fraction = odd + z**2 / fraction
      end do
      bend = z / fraction
      edge = 1 - z * (1 - bend) / 3
    else
      coth_excess = 2 * exp(-2 * z) / (1 - exp(-2 * z))
      langevin = 1 + coth_excess - 1 / z
      bend = 1 / langevin - 3 / z
      edge = (1 - z * coth_excess) / (3 * langevin)
    end if
  end subroutine steady_shape

  ! (1 - exp(-depth))/depth. Fortran has no expm1, and tanh does not cancel either.
  elemental real(dp) function mean_of_decay(depth)
    real(dp), intent(in) :: depth
    real(dp) :: half

    half = max(depth / 2, 1e-20_dp)
    mean_of_decay = tanh(half) / (half * (1 + tanh(half)))
  end function mean_of_decay

end module recommended_model
