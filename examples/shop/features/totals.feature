Feature: Totals

  Scenario Outline: two products add up
    Given I have a "<first>" in my cart
    And I have a "<second>" in my cart
    Then my total is <total> dollars

    Examples:
      | first  | second | total |
      | Kettle | Teapot | 48    |
      | Mug    | Mug    | 12    |
